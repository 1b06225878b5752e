# The tool in one image: its handle end, then its head.

std_msgs/Header header  # The image's own
float64[] pixels        # Column, then row, of each end
float64[] confidence    # From 0, not found, to 1
