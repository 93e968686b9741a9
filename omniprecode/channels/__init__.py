"""The channel models of the uncoded link, and the fading that the streams meet in them."""
