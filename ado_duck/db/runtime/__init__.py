"""The functions that a registered connection gets, and the threads that they run on."""
