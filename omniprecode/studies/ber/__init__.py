"""The ber study: uncoded error rates, with theory and confidence intervals beside them."""
