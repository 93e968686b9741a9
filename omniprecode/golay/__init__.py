"""The mathematics of Golay complementary arrays. It imports nothing else from the package.

"The paper" is Du and Jiang, "Constructions of Polyphase Golay Complementary Arrays".
"""
