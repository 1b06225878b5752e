# What bears the person beyond the contacts of one Estimate: seat, belly, back, chest, thighs,
# forearms and head. It has that Estimate's header, and is published before it.

std_msgs/Header header
# An active one's position is its centre of pressure, so each wrench is a pure force.
Contact[] supports
