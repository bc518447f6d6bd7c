"""The parts that formats are read with: containers, codings, sensors and scans."""
