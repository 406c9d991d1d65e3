"""From runs to figures: pooling, scoring and the cache. Nothing here renders."""
