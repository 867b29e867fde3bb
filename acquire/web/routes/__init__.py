"""The routes, by subject. Each checks what it is given, and hands over."""
