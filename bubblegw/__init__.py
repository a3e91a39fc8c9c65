"""bubblegw"""
