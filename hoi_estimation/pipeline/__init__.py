"""A whole job: from footage to a result's folder, for one clip or many."""
