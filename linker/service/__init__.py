"""The store on HTTP: `linker serve`."""
