"""Plans the rows that state facts about taxa and names, and checks how facts follow the changes to the tree."""
