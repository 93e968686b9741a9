"""The beampattern study: how flat is each precoder?"""
