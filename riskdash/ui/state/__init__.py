"""What an open page holds, and the actions that change it."""
