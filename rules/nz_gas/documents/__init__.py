"""Reports, invoices and credit notes, and the working that they show."""
