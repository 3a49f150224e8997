"""What describes an oracle of any shape: its info row, its recipe, its tables and its copy in memory."""
