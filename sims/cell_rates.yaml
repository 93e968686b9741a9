steps: 200                    # of azimuth, and of distance: 40,000 users
