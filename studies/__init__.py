"""The bundled studies: the demo, a flow-shop study and the 1994 paper. Each makes a folder with a report."""
