"""How the published methods learn the settings that are left at "auto".

`lam_search` chooses the stiffness of airPLS, AsLS and arPLS, and `window_search` the window of the
morphological methods.
"""
