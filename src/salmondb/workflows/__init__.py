"""The steps that join the reader, the warehouse and the models."""
