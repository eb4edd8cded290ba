/* State as release 1 left it. */
#pragma once

/* Stores a snapshot of format 1 for some of the partitions of a job without windows. */
void store_format1_snapshots(void);
