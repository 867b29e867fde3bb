"""Travel-time tomography: curved rays under the topography."""
