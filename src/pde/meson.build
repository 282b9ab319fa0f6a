subdir('geometry')
subdir('corner')
