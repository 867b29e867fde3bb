"""The DATAQ DI-2108 and DI-4108 digitisers, used as a seismograph."""
