"""The paper's Section 6: a graph of companies' accounts."""
