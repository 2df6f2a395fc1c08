"""What a model needs beside its equations when its rows follow each other in time."""
