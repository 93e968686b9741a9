"""The sizes study: which sets exist at each size, and which to choose?"""
