"""Reading tables as people save them: bytes -> rows -> columns -> numbers -> a usable table."""
