"""What several tests share: slow reference models, made-up users and recordings."""
