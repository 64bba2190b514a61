"""The self-contained HTML report. Python writes its words and data, and assets/ draws them."""
