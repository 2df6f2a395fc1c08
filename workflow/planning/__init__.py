"""From a configuration to the results that it asks for, and the jobs that make them."""
