"""The theory solver of repair: values that meet comparisons, or the comparisons that conflict."""
