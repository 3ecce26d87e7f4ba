"""Speed, memory and accuracy, each beside a peer or a reference measured in the same run."""
