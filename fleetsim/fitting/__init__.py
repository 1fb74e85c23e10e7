"""Laws from maintenance records."""
