"""What the page's resistivity plots draw. A ValueError says why something cannot be shown."""
