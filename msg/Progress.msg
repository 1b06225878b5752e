# How far a node has come in a replay. The replay node waits for the slowest.

string node
builtin_interfaces/Time taken      # The stamp of the newest frame that the node has dealt with
builtin_interfaces/Time published  # The stamp of its newest result
