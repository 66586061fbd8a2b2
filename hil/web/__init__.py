"""The web pages: plain ES modules under `static`, which use the public API and nothing else.

Text from a line file or a user reaches a page only through `dom.js`, which never parses markup.
"""
