"""The focus scenario's records and the structure's response, in detail."""
