"""One module or package a command. The command line, the service and the library all call these."""
