"""The impairments study: does the pattern stay flat on real hardware?"""
