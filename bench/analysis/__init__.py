"""The analysis of whole recordings: hindsight, groups, the review page and the measures."""
