"""Groups: their members, their capacity, their way to market, and sharing them."""
