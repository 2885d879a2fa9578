" Not `setfiletype`: Vim takes a file that starts with `#` for a configuration file.
autocmd BufNewFile,BufRead *.agent set filetype=agent
