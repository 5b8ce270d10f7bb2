"""The life cycle model (ICES 2021, WKSalModel): `lcm_2024` arrays in, estimates out."""
