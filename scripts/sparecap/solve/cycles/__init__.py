"""p-Cycles, after Feng, Long, Kamal and Ruan: Two-Link Failure Protection in WDM Mesh Networks with p-Cycles."""
