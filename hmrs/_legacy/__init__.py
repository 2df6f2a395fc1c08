"""All that exists only so that the pickles of earlier releases open."""
