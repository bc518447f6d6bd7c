"""What several instrument formats share: binary fields, XML, HDF5, sensors and scans."""
