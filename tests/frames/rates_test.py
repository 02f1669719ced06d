"""The programs that rates.py counts, without their race: the frame is held back, or waited for."""

import os
import tempfile
import unittest
from pathlib import Path

from rates import DRIVERS, ROWS, Product


class Installed(unittest.TestCase):
    def test_each_mistake_is_reported_and_its_legal_twin_is_not(self):
        with tempfile.TemporaryDirectory() as folder:
            product = Product.install(Path(os.environ["BUILD_ROOT"]), folder, os.environ["MESON"])
            for driver in DRIVERS:
                self.assertGreater(product.time(driver, 1), 0)
                for run, row in enumerate(ROWS):
                    with self.subTest(driver=driver, row=row.title):
                        self.assertTrue(product.reports(row, driver, 1, run, "held"))
                        self.assertFalse(product.reports(row, driver, 1, run, "waited"))


if __name__ == "__main__":
    unittest.main()
