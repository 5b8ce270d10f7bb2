"""The browser app. It holds no rules: each route calls the API, and shows what comes back."""
