"""The figures, tables and sheets of the browser app, from the blocks of the offline pages."""
