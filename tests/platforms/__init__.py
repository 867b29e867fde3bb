"""`make test-windows` and `make test-arm`: the offline kit, under emulation."""
