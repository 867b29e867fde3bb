"""Records with real wave physics: 2-D acoustic finite differences."""
