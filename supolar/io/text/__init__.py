"""The text that users type, and the tables that we write."""
