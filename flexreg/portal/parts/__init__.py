"""The parts that every page is made of: cells, tables, lists, forms and pickers."""
