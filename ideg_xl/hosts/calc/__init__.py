"""LibreOffice Calc: the extension's builder, the worker process that it talks to, and install and doctor."""
