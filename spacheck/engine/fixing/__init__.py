"""`spacheck fix`: checks a target, looks for an edit, and checks the edited code."""
