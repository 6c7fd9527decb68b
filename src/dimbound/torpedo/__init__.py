"""The paper's own objects: phase space, known strategies, colourings and circuits."""
