"""One module for each input format. A reader fills a draft, and applies no rule of its own."""
