"""What a tariff publishes: price sheet, price determination, export and public page."""
